//! A server in a temporary folder, and a client that can send any request to it.

use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::thread::JoinHandle;
use std::time::Duration;

use offcut_pipeline::{Cancel, Pipeline, Worker};
use offcut_web::{Options, Server};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::description;

/// No answer takes this long unless the server hangs.
const PATIENCE: Duration = Duration::from_secs(300);

/// A drawing in millimetres of `content`.
pub fn svg(content: &str) -> String {
    format!(r#"<svg width="200mm" height="200mm" viewBox="0 0 200 200" fill="none" stroke="black">{content}</svg>"#)
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        archive.start_file(*path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub struct Answer {
    pub status: u16,
    /// In small letters.
    pub headers: String,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    /// The body, which must be that of a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!(self.status < 300, "{} {}", self.status, self.text());
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    #[track_caller]
    pub fn fails(&self, status: u16, words: &str) {
        assert!(self.status == status && self.text().contains(words), "{} {}", self.status, self.text());
    }
}

pub struct Served {
    pub address: SocketAddr,
    pub token: String,
    options: Options,
    running: Option<(Cancel, JoinHandle<()>)>,
    pub folder: TempDir,
}

impl Served {
    pub fn new() -> Self {
        Self::with(|_, _| {})
    }

    /// With `change` made to its options. The projects are in `projects` within the folder that `change` gets.
    pub fn with(change: impl FnOnce(&mut Options, &Path)) -> Self {
        let folder = TempDir::new().unwrap();
        let mut options = Options::new(folder.path().join("projects"));
        options.threads = 1;
        change(&mut options, folder.path());
        let mut served = Self { address: options.address, token: String::new(), options, running: None, folder };
        served.restart();
        served
    }

    pub fn restart(&mut self) {
        self.stop();
        let server = Server::bind(self.options.clone(), Pipeline::new(Worker::Threads)).unwrap();
        (self.address, self.token) = (server.address(), server.token().into());
        let shutdown = Cancel::new();
        self.running = Some((shutdown.clone(), std::thread::spawn(move || server.run(&shutdown).unwrap())));
    }

    fn stop(&mut self) {
        if let Some((shutdown, thread)) = self.running.take() {
            shutdown.cancel();
            thread.join().unwrap();
        }
    }

    /// Sends just these `headers`, each with its line end. HTTP/1.0 keeps the answer in one piece.
    fn open(&self, method: &str, path: &str, headers: &str, body: &[u8]) -> BufReader<TcpStream> {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let head = format!("{method} {path} HTTP/1.0\r\n{headers}Content-Length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        BufReader::new(stream)
    }

    pub fn raw(&self, method: &str, path: &str, headers: &str, body: &[u8]) -> Answer {
        let (mut stream, mut headers, mut body) = (self.open(method, path, headers, body), String::new(), Vec::new());
        while stream.read_line(&mut headers).unwrap() > 2 {}
        // A server that refuses a body unread may reset the connection after its answer.
        stream.read_to_end(&mut body).ok();
        Answer { status: headers[9..12].parse().unwrap(), headers: headers.to_lowercase(), body }
    }

    pub fn headers(&self) -> String {
        format!("Host: {}\r\nAuthorization: Bearer {}\r\n", self.address, self.token)
    }

    pub fn send(&self, method: &str, path: &str, body: &[u8]) -> Answer {
        let answer = self.raw(method, &format!("/api/v1{path}"), &self.headers(), body);
        description::check(method, path, &answer);
        answer
    }

    pub fn call(&self, method: &str, path: &str, body: Value) -> Answer {
        self.send(method, path, body.to_string().as_bytes())
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, b"")
    }

    /// A new project of the job file `text`.
    pub fn project(&self, text: &str) -> Project {
        let id = self.call("POST", "/projects", json!({})).ok()["id"].as_str().unwrap().to_owned();
        let project = Project(format!("/projects/{id}"));
        self.send("PUT", &project.at("/files/job.toml"), text.as_bytes()).ok();
        project
    }

    /// Uploads and imports `files`, and returns the project.
    pub fn drop_files(&self, project: &Project, files: &[(&str, &[u8])]) -> Value {
        let upload =
            |(path, bytes): &(&str, &[u8])| self.send("PUT", &project.at(&format!("/files/{path}")), bytes).ok();
        let paths: Vec<Value> =
            files.iter().flat_map(|file| upload(file)["files"].as_array().unwrap().clone()).collect();
        self.call("POST", &project.at("/import"), json!({"files": paths})).ok()
    }

    /// Makes `change` to the job, and returns the project.
    pub fn change_job(&self, project: &Project, change: impl FnOnce(&mut Value)) -> Value {
        let mut job = self.get(&project.0).ok()["job"].take();
        change(&mut job);
        self.call("PUT", &project.at("/job"), job).ok()
    }

    /// The names and the data of the project's events, from now on.
    pub fn events(&self, project: &Project) -> impl Iterator<Item = (String, Value)> + use<> {
        let stream = self.open("GET", &format!("/api/v1{}", project.at("/events")), &self.headers(), b"");
        let mut name = String::new();
        stream.lines().map(Result::unwrap).filter_map(move |line| {
            line.strip_prefix("event: ").inspect(|new| name = new.to_string());
            Some((name.clone(), serde_json::from_str(line.strip_prefix("data: ")?).unwrap()))
        })
    }

    /// The project's run, once it `is_wanted`.
    pub fn wait_for(&self, project: &Project, is_wanted: impl Fn(&Value) -> bool) -> Value {
        self.events(project).find(|(name, run)| name == "run" && is_wanted(run)).unwrap().1
    }

    /// Does `task` in a few steps, and returns the run.
    #[track_caller]
    pub fn run(&self, project: &Project, task: &str) -> Value {
        self.call("POST", &project.at("/run"), json!({"task": task, "steps": 3, "time": 300})).ok();
        let run = self.wait_for(project, is_over);
        assert_eq!((&run["state"], &run["errors"]), (&json!("done"), &json!([])), "{run}");
        run
    }

    pub fn job_text(&self, project: &Project) -> String {
        self.get(&project.at("/files/job.toml")).text()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.stop();
    }
}

pub fn is_over(run: &Value) -> bool {
    run["state"] != "queued" && run["state"] != "running"
}

/// A project's path.
pub struct Project(pub String);

impl Project {
    pub fn at(&self, rest: &str) -> String {
        format!("{}{rest}", self.0)
    }
}

/// The value of `key` in each of `items`.
pub fn column(items: &Value, key: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}
