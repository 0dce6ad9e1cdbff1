//! A results folder stands alone, and files are replaced whole or not at all.

use crate::scripted::RIGHT;
use crate::support::Sandbox;

fn shell(sandbox: &Sandbox, script: &str) -> (Option<i32>, String) {
    let ended = sandbox.shell(script).output().unwrap();
    (ended.status.code(), String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into())
}

#[test]
fn a_copy_of_a_merged_folder_replays_and_runs_again_without_the_project() {
    let (project, elsewhere) = (Sandbox::new(), Sandbox::new());
    project.write("lib/m.sh", RIGHT);
    project.write("work/sigma.csv", "1,0.5,0\n0.5,1,0\n0,0,1\n");
    project.write(
        "work/s.toml",
        "replicates = 4\nscenario = [{ name = 's', formula = 'x1 + eps', n = 20, covariance = 'sigma.csv' }]
        method = [{ name = 'mine', command = ['sh', '../lib/m.sh'] }]",
    );
    let copy = elsewhere.path("copy");
    let script = format!(
        "for k in 1 2; do siri run \"$PWD/work/s.toml\" --shard $k/2 --out \"$PWD/$k\"; done
        siri merge 1 2 --out all && cp -R all '{}' && ! grep -r \"$PWD\" all 1",
        copy.display()
    );
    let (status, said) = shell(&project, &script);
    assert_eq!(status, Some(0), "{said}");
    drop(project);
    let printed = elsewhere.expect(0, "replay copy --setting s --method mine --replicate 3").stdout;
    assert!(printed.contains("the same"), "{printed}");
    elsewhere.expect(0, "run copy/siri-source/study/s.toml --out again");
    assert_eq!(elsewhere.read("again/summary.csv"), elsewhere.read("copy/summary.csv"));
}

#[test]
fn a_tables_line_ends_are_no_part_of_its_scenario_and_each_file_has_the_firsts_response() {
    let sandbox = Sandbox::with_study(
        "scenario = [{ name = 't', data = 'f*.csv', relevant = ['a'] }]\nmethod = [{ id = 'lasso' }]",
    );
    let row = |k: i32| {
        [
            f64::from(k).sin(),
            f64::from(k * k).cos(),
            3.0 * f64::from(k).sin() + 0.01 * f64::from(k % 7),
        ]
    };
    let table = |header: &str, order: [usize; 3], end: &str| {
        let line = |k| order.map(|column| row(k)[column].to_string()).join(",") + end;
        header.to_owned() + end + &String::from_iter((0..40).map(line))
    };
    sandbox.write("f1.csv", table("a,b,y", [0, 1, 2], "\n"));
    sandbox.write("f2.csv", table("y,a,b", [2, 0, 1], "\n"));
    sandbox.expect(0, "run study.toml");
    assert_eq!(sandbox.cell("lasso", "exact", "mean"), "1");
    sandbox.write("f1.csv", table("a,b,y", [0, 1, 2], "\r\n"));
    sandbox.expect(0, "run study.toml --out new");
    sandbox.expect(0, "check new --against runs/study");
    sandbox.write("f1.csv", table("b,a,y", [0, 1, 2], "\r\n"));
    sandbox.expect(0, "run study.toml --out other");
    sandbox.expect(1, "check other --against runs/study");
}

#[test]
fn a_full_disk_leaves_the_earlier_model_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", sandbox.expect(0, "generate 2.3 --set p=10").stdout);
    sandbox.expect(0, "select t.csv --save m.json");
    let model = sandbox.read("m.json");
    let (status, said) =
        shell(&sandbox, "trap '' XFSZ; ulimit -f 0; siri select t.csv --save m.json");
    assert_eq!((status, sandbox.read("m.json")), (Some(2), model), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_with_advice() {
    let script =
        "ulimit -v 600000; siri generate 2.3 --set n=100000 --set p=1000 --threads 1 >/dev/null";
    let (status, said) = shell(&Sandbox::new(), script);
    assert!(status == Some(2) && said.contains("memory ran out"), "{said}");
}
