//! A Meilisearch server of the benchmark's own, on the loopback address.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::Request;

use crate::{Bench, process};

const PATIENCE: Duration = Duration::from_secs(1200);
const POLL: Duration = Duration::from_millis(20);

/// Orders of its ranking rules. Each figure takes the one that does best at it.
pub const RANKINGS: [(&str, &[&str]); 3] = [
    ("weight last", &["words", "typo", "proximity", "attribute", "exactness", "weight:desc"]),
    (
        "weight before exactness",
        &["words", "typo", "proximity", "attribute", "weight:desc", "exactness"],
    ),
    ("weight after typos", &["words", "typo", "weight:desc"]),
];

pub struct Meilisearch {
    child: Child,
    agent: Agent,
    address: String,
    folder: PathBuf,
}

impl Meilisearch {
    /// Starts it with no data. It is installed from conda-forge first, if need be.
    pub fn start(bench: &Bench) -> Result<Self> {
        let (home, folder) =
            (bench.folder.join("meilisearch"), bench.folder.join("meilisearch.data"));
        let program = std::path::absolute(home.join("bin/meilisearch"))?;
        if !program.exists() {
            let mut install = Command::new("micromamba");
            install
                .args(["create", "-y", "-c", "conda-forge", "-p"])
                .arg(std::path::absolute(home)?);
            process::output(install.arg("meilisearch"))?;
        }
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir(&folder)?;
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.to_string();
        let mut command = Command::new(program);
        command.args(["--no-analytics", "--http-addr", &address, "--log-level", "ERROR"]);
        command.args(["--http-payload-size-limit", "4GB"]).current_dir(&folder);
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let agent =
            Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE)).build().into();
        let mut server = Self { child, agent, address, folder };
        let start = Instant::now();
        while server.call("GET", "health", "").is_err() {
            ensure!(server.child.try_wait()?.is_none(), "Meilisearch ended as it started");
            ensure!(start.elapsed() < PATIENCE, "Meilisearch does not answer");
            sleep(POLL);
        }
        Ok(server)
    }

    fn send(&self, method: &str, path: &str, kind: &str, body: &str) -> Result<String> {
        let request =
            Request::builder().method(method).uri(format!("http://{}/{path}", self.address));
        let mut reply = match body {
            "" => self.agent.run(request.body(())?)?,
            _ => self.agent.run(request.header("Content-Type", kind).body(body)?)?,
        };
        Ok(reply.body_mut().read_to_string()?)
    }

    fn call(&self, method: &str, path: &str, body: &str) -> Result<String> {
        self.send(method, path, "application/json", body)
    }

    /// Waits for the task that `reply` announces.
    fn wait(&self, reply: &str) -> Result<()> {
        let path = format!("tasks/{}", serde_json::from_str::<Value>(reply)?["taskUid"]);
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let task: Value = serde_json::from_str(&self.call("GET", &path, "")?)?;
            match task["status"].as_str() {
                Some("succeeded") => return Ok(()),
                Some("enqueued" | "processing") => sleep(POLL),
                _ => bail!("{task}"),
            }
        }
        bail!("Meilisearch did not finish {path}")
    }

    fn set(&self, settings: &Value) -> Result<()> {
        self.wait(&self.call("PATCH", "indexes/records/settings", &settings.to_string())?)
    }

    /// Indexes records in JSON Lines, and returns the seconds that it took. It gets our rule for typos.
    pub fn index(&self, lines: &str) -> Result<f64> {
        self.set(&json!({
            "searchableAttributes": ["name", "aliases"],
            "filterableAttributes": ["group"],
            "rankingRules": RANKINGS[0].1,
            "typoTolerance": {"minWordSizeForTypos": {"oneTypo": 4, "twoTypos": 9}},
        }))?;
        let (start, path) = (Instant::now(), "indexes/records/documents?primaryKey=id");
        self.wait(&self.send("POST", path, "application/x-ndjson", lines)?)?;
        Ok(start.elapsed().as_secs_f64())
    }

    pub fn rank_by(&self, rules: &[&str]) -> Result<()> {
        self.set(&json!({"rankingRules": rules}))
    }

    /// The ids of the best ten, and the seconds from the request to the end of the reply.
    pub fn search(&self, text: &str) -> Result<(Vec<u64>, f64)> {
        let request = json!({"q": text, "limit": 10, "attributesToRetrieve": ["id"]}).to_string();
        let start = Instant::now();
        let reply = self.call("POST", "indexes/records/search", &request)?;
        let (seconds, reply) =
            (start.elapsed().as_secs_f64(), serde_json::from_str::<Value>(&reply)?);
        let hits = reply["hits"].as_array().context("a reply has hits")?;
        Ok((hits.iter().filter_map(|hit| hit["id"].as_u64()).collect(), seconds))
    }

    /// The mean seconds of a request that does nothing.
    pub fn round_trip(&self) -> Result<f64> {
        const TRIPS: u32 = 2000;
        let start = Instant::now();
        (0..TRIPS).try_for_each(|_| self.call("GET", "health", "").map(drop))?;
        Ok((start.elapsed() / TRIPS).as_secs_f64())
    }

    /// The bytes of the index's database, without the server's queue of tasks.
    pub fn database_bytes(&self) -> Result<u64> {
        fn bytes(path: &Path) -> Result<u64> {
            match path.is_dir() {
                true => fs::read_dir(path)?.map(|entry| bytes(&entry?.path())).sum(),
                false => Ok(path.metadata()?.len()),
            }
        }
        bytes(&self.folder.join("data.ms/indexes"))
    }

    pub fn peak_memory(&self) -> Result<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        Ok(1024
            * line.context("no peak is listed")?.trim_end_matches("kB").trim().parse::<u64>()?)
    }
}

impl Drop for Meilisearch {
    fn drop(&mut self) {
        // Its data is of no further use, so it need not end in good order.
        let _ = self.child.kill();
        let _ = self.child.wait();
        let _ = fs::remove_dir_all(&self.folder);
    }
}
