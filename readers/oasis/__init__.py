"""Asking CAISO's price service for reports."""
