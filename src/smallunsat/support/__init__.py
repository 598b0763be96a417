"""What every other part needs: errors, files, units, processes, and the watch over long work."""
