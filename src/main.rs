/// glibc's allocator keeps the memory of one large request for good, and is slower.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ghes_scim::run()
}
