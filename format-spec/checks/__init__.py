"""The tests that test_reader.py runs."""
