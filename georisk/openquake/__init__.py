"""Readers of OpenQuake's risk inputs."""
