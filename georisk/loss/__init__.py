"""Damage to money, people, time and debris."""
