fn main() -> std::process::ExitCode {
    rktstep::main()
}
