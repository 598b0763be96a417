"""Certificates that no formula exists: lift writes them, and a verified checker reads them.

See docs/certificates.md.
"""
