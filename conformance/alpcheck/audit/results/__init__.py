"""What the jobs found, merged into a report and a spreadsheet."""
