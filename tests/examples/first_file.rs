//! The program of the tutorial, which `tests/python/test_tutorial.py` runs.

include!(concat!(env!("OUT_DIR"), "/first_file.rs"));
