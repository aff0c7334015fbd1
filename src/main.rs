/// Replaces glibc's allocator, which is slower, and never returns the memory of a large request to
/// the system.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ghes_scim::run()
}
