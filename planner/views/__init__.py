"""The pages: parse, permit, call a service, render."""
