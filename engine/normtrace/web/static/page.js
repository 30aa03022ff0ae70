// The server renders everything. This script only keeps the result in step with the form; it never replaces an input.
"use strict";
const form = document.getElementById("case");
const dialog = document.getElementById("dialog");
const dialogBody = document.getElementById("dialog-body");
const outcome = document.getElementById("outcome");
const lang = document.documentElement.lang;
let edits = 0;
let timer;

const post = (url) => fetch(url, { method: "POST", body: new URLSearchParams(new FormData(form)) });

async function mainOf(response) {
  const text = await response.text();
  const main = new DOMParser().parseFromString(text, "text/html").querySelector("main");
  return main ? [...main.childNodes] : [text];
}

function showDialog(nodes) {
  dialogBody.replaceChildren(...nodes);
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

const openDialog = (request) => Promise.resolve(request).then(mainOf, () => [dialog.dataset.offline]).then(showDialog);

function showState(state) {
  for (const part of form.querySelectorAll("[data-key]")) {
    const { asked = true, missing = false, error = "" } = state.fields[part.dataset.key] ?? {};
    part.classList.toggle("idle", !asked);
    part.classList.toggle("missing", missing);
    part.querySelector(":scope > .error").textContent = error;
    part.querySelector(":scope > input, :scope > select")?.setAttribute("aria-invalid", Boolean(error));
  }
  const opened = [...outcome.querySelectorAll("details[id][open]")].map((details) => details.id);
  outcome.innerHTML = state.outcome;
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
}

async function refresh() {
  const asked = edits;
  const response = await post(`${form.dataset.address}/state?lang=${lang}`).catch(() => null);
  const state = response?.ok ? await response.json() : null;
  const failure = state ? [] : response ? await mainOf(response) : [dialog.dataset.offline];
  if (asked !== edits) return;
  // A verdict for earlier inputs must never stay on show.
  if (state) showState(state);
  else outcome.replaceChildren(...failure);
  outcome.setAttribute("aria-busy", false);
}

function edited() {
  edits += 1;
  outcome.setAttribute("aria-busy", true);
  for (const body of form.querySelectorAll(".grid tbody")) {
    if ([...body.lastElementChild.querySelectorAll("input")].some((input) => input.value)) addRow(body);
  }
  clearTimeout(timer);
  timer = setTimeout(refresh, 300);
}

function addRow(body) {
  const row = body.lastElementChild.cloneNode(true);
  for (const cell of row.cells) {
    const input = cell.querySelector("input");
    input.name = cell.dataset.key = input.name.replace(/\[(\d+)\]/, (_, at) => `[${Number(at) + 1}]`);
    input.value = cell.className = cell.querySelector(".error").textContent = "";
    input.removeAttribute("aria-invalid");
  }
  body.append(row);
}

// Rows from a spreadsheet fill the cells from here on. A header row picks the columns and may give units.
function paste(event) {
  const start = event.target.closest(".grid td");
  const text = event.clipboardData.getData("text/plain").replace(/(\r?\n)+$/, "");
  if (!start || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const body = start.closest("tbody");
  const names = [...start.closest("table").tHead.rows[0].cells].map((heading) => heading.dataset.name);
  const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const headings = lines[0].map((cell) => cell.match(/^(\w+)\s*(?:[[(,]\s*(.*?)[\])]?)?$/) ?? []);
  const hasHeader = headings.filter(([, name]) => names.includes(name)).length * 2 > headings.length;
  const columnOf = (across) => (hasHeader ? names.indexOf(headings[across]?.[1]) : start.cellIndex + across);
  const strays = lines.map((cells) => cells.filter((value, across) => value && !names[columnOf(across)]));
  const stray = strays.find((values) => values.length);
  if (stray) return showDialog([`${form.dataset.noColumn} ${stray.join("; ")}`]);
  lines.slice(hasHeader ? 1 : 0).forEach((cells, down) => {
    while (body.rows.length <= start.parentElement.sectionRowIndex + down) addRow(body);
    const row = body.rows[start.parentElement.sectionRowIndex + down];
    cells.forEach((value, across) => {
      const unit = hasHeader && headings[across]?.[2];
      const input = row.cells[columnOf(across)]?.querySelector("input");
      if (input) input.value = value && unit ? `${value.replace(",", ".")} ${unit}` : value;
    });
  });
  edited();
}

async function download(url) {
  const response = await post(url).catch(() => null);
  if (!response?.ok) return openDialog(response ?? Promise.reject());
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = response.headers.get("content-disposition").match(/"(.*)"/)[1];
  link.click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  const explained = link?.getAttribute("href").match(/^#explain:(.*)/);
  if (explained) openDialog(post(`${form.dataset.address}/explain?name=${explained[1]}&lang=${lang}`));
  else if (link?.hasAttribute("data-dialog")) openDialog(fetch(link.href));
  else return;
  event.preventDefault();
});
document.querySelector("#open input").addEventListener("change", (event) => event.target.form.submit());
form?.addEventListener("input", (event) => event.target.name && edited());
form?.addEventListener("paste", paste);
form?.addEventListener("submit", (event) => {
  if (event.submitter?.id === "language") return;
  event.preventDefault();
  if (event.submitter?.hasAttribute("data-download")) download(event.submitter.formAction);
  else edited();
});
