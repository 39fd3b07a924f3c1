#[global_allocator]
static ALLOCATOR: moggi::Allocator = moggi::Allocator;

fn main() -> std::process::ExitCode {
    moggi::main(Vec::new())
}
