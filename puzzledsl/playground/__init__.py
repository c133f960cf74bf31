"""The local page of `puzzledsl play`. Its server needs the extra of that name."""
