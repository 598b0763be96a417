"""A campaign's config, and how it is read."""
