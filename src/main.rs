//! The `arbory` command.

mod cli;
mod web;

/// Most of the work makes and frees small sets, at which this allocator is faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
