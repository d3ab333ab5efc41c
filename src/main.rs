fn main() -> std::process::ExitCode {
    fifogrand::run_command_line()
}
