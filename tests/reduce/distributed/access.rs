//! Only processes with the same secret, input and options work together.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use super::{Cluster, Running, SECRET, SOON};

/// Connects to one of the test's own processes, as soon as it listens.
fn connect(address: &str) -> TcpStream {
    let deadline = Instant::now() + SOON;
    loop {
        match TcpStream::connect(address) {
            Ok(stream) => return stream,
            Err(error) => assert!(Instant::now() < deadline, "{error}"),
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Returns all that the other end says before it drops the connection.
fn until_dropped(mut stream: TcpStream) -> Vec<u8> {
    stream.set_read_timeout(Some(SOON)).unwrap();
    let mut said = Vec::new();
    if let Err(error) = stream.read_to_end(&mut said) {
        use std::io::ErrorKind::{ConnectionAborted, ConnectionReset};
        assert!(
            matches!(error.kind(), ConnectionReset | ConnectionAborted),
            "{error}"
        );
    }
    said
}

#[test]
fn stray_connections_are_dropped_and_the_job_goes_on() {
    let cluster = Cluster::new(2);
    let first = cluster.start(0, "quick.aut");
    let address = &cluster.addresses[0];
    let _silent = connect(address);
    drop(connect(address));
    let mut browser = connect(address);
    browser.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    assert_eq!(until_dropped(browser), b"");

    let intruder = Running::start(
        cluster
            .member(1, "quick.aut")
            .env("YARDNET_SECRET", "some other long secret"),
    );
    intruder.assert_fails(2, "have different secrets");

    cluster.start(1, "quick.aut").assert_solves_quick();
    assert!(
        first
            .assert_solves_quick()
            .stderr
            .contains("dropped a connection from 127.0.0.1")
    );
}

#[test]
fn a_running_job_takes_no_further_process() {
    let cluster = Cluster::new(2);
    let mut all = cluster.start_all("slow.aut");
    all.iter_mut().for_each(Running::await_joining);
    assert_eq!(until_dropped(connect(&cluster.addresses[0])), b"");
    // These have the secret, but belong to other jobs that name the same process 0.
    for others in [1, 2] {
        let addresses = [&cluster.addresses[..1], &Cluster::new(others).addresses].concat();
        cluster.write("hosts", &addresses.join("\n"));
        assert_ne!(cluster.start(1, "quick.aut").end().code, Some(0));
    }
    assert!(
        all.iter_mut()
            .all(|running| running.child.try_wait().unwrap().is_none())
    );
}

/// Stands in for process 0, and returns what process 1 says up to its proof, with the connection.
fn record_a_call(listener: &TcpListener) -> ([u8; 88], TcpStream) {
    let (mut stream, mut said) = (listener.accept().unwrap().0, [0; 88]);
    stream.read_exact(&mut said[..56]).unwrap();
    stream
        .write_all(&[&b"yardnet!"[..], &[0; 32]].concat())
        .unwrap();
    stream.read_exact(&mut said[56..]).unwrap();
    (said, stream)
}

#[test]
fn a_proof_cannot_be_sent_back_or_used_again() {
    let cluster = Cluster::new(2);
    let listener = TcpListener::bind(&cluster.addresses[0]).unwrap();
    let second = cluster.start(1, "quick.aut");
    let (said, mut stream) = record_a_call(&listener);
    assert!(
        !said
            .windows(8)
            .any(|bytes| bytes == &SECRET.as_bytes()[..8])
    );
    stream
        .write_all(&[&[1], &said[56..], &[1]].concat())
        .unwrap();
    second.assert_fails(2, "have different secrets");
    assert_eq!(until_dropped(stream), b"");

    let cluster = Cluster::new(2);
    let first = cluster.start(0, "quick.aut");
    let mut replay = connect(&cluster.addresses[0]);
    replay.write_all(&said).unwrap();
    assert_eq!(until_dropped(replay)[40..], [0]);
    cluster.start(1, "quick.aut").assert_solves_quick();
    first.assert_solves_quick();
}

#[test]
fn the_secret_comes_from_a_file_or_the_environment() {
    let cluster = Cluster::new(2);
    let without = |line| Running::start(cluster.member(1, line).env_remove("YARDNET_SECRET"));
    without("quick.aut").assert_fails(2, "need a secret");
    cluster.write("secret", "\n");
    without("quick.aut --secret-file secret").assert_fails(2, "secret: the secret is empty");
    cluster.write("secret", &format!("{SECRET}\r\n"));
    let both = [
        cluster.start(0, "quick.aut"),
        without("quick.aut --secret-file secret"),
    ];
    both.into_iter()
        .for_each(|running| _ = running.assert_solves_quick());
}

#[test]
fn processes_that_differ_in_input_or_options_all_refuse() {
    for (odd, difference) in [
        ("other.aut", "input files"),
        ("quick.aut -e branching", "equivalences"),
        ("quick.aut --ignore-header", "options"),
        ("quick.aut --hide b", "options for labels"),
    ] {
        let cluster = Cluster::new(3);
        cluster.write(
            "other.aut",
            &cluster.read("quick.aut").replace("(0,b,1)", "(0,b,2)"),
        );
        let all = [
            cluster.start(0, "quick.aut -o out.aut"),
            cluster.start(1, odd),
            cluster.start(2, "quick.aut"),
        ];
        let text = format!(
            "{} and {} have different {difference}\n",
            cluster.name(1),
            cluster.name(0)
        );
        all.into_iter()
            .for_each(|running| running.assert_fails(2, &text));
        assert!(!cluster.files().contains(&"out.aut".to_owned()));
    }
}

#[test]
fn processes_with_different_hosts_files_refuse() {
    let cluster = Cluster::new(3);
    cluster.write("short", &cluster.addresses[..2].join("\n"));
    let both = [
        cluster.start(0, "quick.aut"),
        Running::start(&mut cluster.command("quick.aut --hosts short --process 1")),
    ];
    both.into_iter()
        .for_each(|running| running.assert_fails(2, "different hosts files"));
}

#[test]
fn an_address_that_is_taken_or_stands_for_all_is_refused_with_its_line() {
    let cluster = Cluster::new(2);
    let _taken = TcpListener::bind(&cluster.addresses[1]).unwrap();
    cluster.start(1, "quick.aut").assert_fails(2, "hosts:2");
    cluster.write("hosts", "# all interfaces\n0.0.0.0:2101\n");
    cluster.start(0, "quick.aut").assert_fails(2, "hosts:2");
}
