"""Books that share each execution pro rata, judged without drawing lots."""
