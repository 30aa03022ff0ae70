"""Files as people save them, read into plain records that know their place. Internal to normtrace."""
