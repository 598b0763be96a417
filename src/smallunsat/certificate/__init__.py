"""Certificates that no formula exists: an untrusted search writes them, and a verified checker reads them.

See docs/certificates.md.
"""
