fn main() -> std::process::ExitCode {
    ghes_scim::run()
}
