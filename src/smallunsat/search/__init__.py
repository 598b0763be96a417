"""What every long search is made of: cases, engines, cubes, and the loop that drives an engine."""
