"""The C++ core: a folder of sources, a module and a stub for each job."""
