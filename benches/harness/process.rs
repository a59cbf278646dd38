//! Runs one process under a cap, and measures it.

use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use wait4::Wait4;

/// A peer that is quadratic on a long input could fill the machine before its time is up.
pub const MEMORY_CAP_MEGABYTES: f64 = 3000.0;

pub enum Ending {
    Exited { status: ExitStatus, seconds: f64, megabytes: f64 },
    OutOfTime,
    OutOfMemory,
}

pub fn measure(command: &mut Command, cap: Duration) -> io::Result<Ending> {
    let start = Instant::now();
    let mut child = command.spawn()?;
    let id = child.id().to_string();
    // Polling, unlike a watchdog thread, cannot kill a process id that has been given out again.
    let ending = loop {
        let (usage, elapsed) = (child.try_wait4()?, start.elapsed());
        if let Some(usage) = usage {
            let (seconds, megabytes) = (elapsed.as_secs_f64(), usage.rusage.maxrss as f64 / 1e6);
            return Ok(Ending::Exited { status: usage.status, seconds, megabytes });
        }
        if elapsed > cap {
            break Ending::OutOfTime;
        }
        if elapsed.as_secs() > 0 && peak_megabytes(&id) > Some(MEMORY_CAP_MEGABYTES) {
            break Ending::OutOfMemory;
        }
        // The error stays within 0.2%, or 0.1 ms.
        thread::sleep((elapsed / 500).max(Duration::from_micros(100)));
    };
    child.kill()?;
    child.wait()?;
    Ok(ending)
}

/// The peak so far of a running process, or of `self`. Only Linux tells.
pub fn peak_megabytes(process: &str) -> Option<f64> {
    proc_megabytes(&format!("{process}/status"), "VmHWM")
}

pub fn proc_megabytes(file: &str, key: &str) -> Option<f64> {
    let kibibytes: f64 = proc_field(file, key)?.strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

pub fn proc_field(file: &str, key: &str) -> Option<String> {
    let text = fs::read_to_string(format!("/proc/{file}")).ok()?;
    let (_, value) = text.lines().find(|line| line.starts_with(key))?.split_once(':')?;
    Some(value.trim().to_owned())
}

/// What a command prints, if it can be run and succeeds.
pub fn output_of(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
