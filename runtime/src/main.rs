fn main() -> std::process::ExitCode {
    grammar_run::cli::main()
}
