fn main() -> std::process::ExitCode {
    grammarc::cli::main()
}
