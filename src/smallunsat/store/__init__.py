"""The store keeps every result on disk, and says where each case stands (docs/store.md)."""
