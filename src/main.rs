//! pq
fn main() {}
