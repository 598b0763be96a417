"""Tables, witness files, plots and the HTML report. The same store gives the same bytes."""
