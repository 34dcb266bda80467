"""What compiled code stands on: the kernel cache, the source generator, SIMD and random draws."""
