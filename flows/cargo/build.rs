use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(&std::env::var("OUT_DIR")?).join("dft");
    generate(Path::new("../../specs/jtag.yaml"), &folder)
}

fn generate(spec: &Path, folder: &Path) -> Result<(), Box<dyn Error>> {
    let spec = socdft::Spec::load(spec)?;
    for input in spec.inputs() {
        println!("cargo:rerun-if-changed={}", input.display());
    }
    let output = spec.plan(folder)?.render()?;
    for warning in output.warnings() {
        println!("cargo:warning={warning}");
    }
    Ok(output.write()?)
}
