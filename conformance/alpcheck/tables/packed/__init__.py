"""Files that hold others: folders, archives and workbooks."""
