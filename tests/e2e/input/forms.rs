//! Files as people edit them, and as editors and spreadsheets save them.

use super::*;

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_character_that_passes_for_another_is_named() {
    let sandbox = sandbox();
    for (old, new, says) in [
        ("name: chip", "name:\u{a0}chip", "a no-break space"),
        ("width: 2", "width: \u{ff12}", "a full-width character"),
        ("name: chip", "name: \u{201c}chip\u{201d}", "a curly quote"),
    ] {
        run(sandbox.write("odd.yaml", SPEC.replace(old, new)), "plan odd.yaml").exits(2).says(says);
    }
    run(sandbox.write("odd.yaml", b"\x1f\x8b\x08"), "plan odd.yaml").exits(2).says("is compressed");
}

#[test]
fn failures_may_come_from_a_spreadsheet() {
    let sandbox = sandbox();
    let diagnose = |log: &str| run(sandbox.write("fails", log), "diagnose chip.yaml fails");
    let plain = diagnose("0 tam_out[0]\n3 tam_out[1]\n").exits(0).stdout;
    for log in [
        "sep=;\nCycle;Pin\n0;tam_out[0]\n;\n3;tam_out[1];H\n",
        "\"0\",\"tam_out[0]\"\n\"3\",\"tam_out[1]\"\n",
        "0\u{a0}tam_out[0]\n#note\n3\ttam_out[1]",
    ] {
        assert_eq!(diagnose(log).exits(0).stdout, plain);
    }
    diagnose("#N/A,tam_out[0]\n").exits(2).says("`#N/A` is no number");
    diagnose("0 tam_out[0] tam_out[1]\n").exits(2).says("several pins");
}

#[test]
fn an_output_folder_survives_an_editor() {
    let sandbox = sandbox();
    run(&sandbox, "generate specs/subsystem.yaml").exits(0);
    let resave = |file: &str| {
        let file = format!("generated/subsystem/{file}");
        sandbox.write(&file, utf16(&(sandbox.read(&file).replace('\n', " \r\n") + "  \r\n")));
    };
    resave("socdft.sha256");
    let rename = sandbox.read("specs/subsystem.yaml").replace("name: subsystem", "name: next");
    run(sandbox.write("next.yaml", rename), "generate next.yaml -o generated/subsystem").exits(0);
    assert!(!sandbox.path("generated/subsystem/rtl/subsystem_top.v").exists());
    resave("rtl.f");
    resave("manifest.json");
    run(&sandbox, "plan specs/hierarchical.yaml --effort 0").exits(0);
}

#[test]
fn a_lock_that_loses_a_wire_between_buses_of_other_rates_is_repaired() {
    let sandbox = sandbox();
    let generate = "generate specs/multi_rate.yaml --effort 0";
    run(&sandbox, generate).exits(0);
    let file = "generated/multi_rate/plan.json";
    let mut lock: serde_json::Value = serde_json::from_str(&sandbox.read(file)).unwrap();
    lock["buses"][0]["wires"].as_array_mut().unwrap().remove(0);
    run(sandbox.write(file, lock.to_string()), generate).exits(0);
    run(&sandbox, "sim specs/multi_rate.yaml").exits(0).says("following");
}
