"""What the commands print about a campaign."""
