"""The SuperCon 2025 problem: its binary64 model, files and generator."""
