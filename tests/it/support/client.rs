//! Talking to the server.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::{ROOT, TOKEN, group, pluck, user};

/// Only keeps a broken build from hanging.
const TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Client {
    pub origin: String,
    agent: ureq::Agent,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Client {
    pub fn new(origin: &str) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .user_agent("")
            .timeout_global(Some(TIMEOUT));
        let client =
            Self { origin: origin.into(), agent: config.build().new_agent(), headers: Vec::new() };
        client.header("user-agent", "tests").token(TOKEN)
    }

    /// A client that sends this header. An empty value leaves it out.
    pub fn header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(own, _)| !own.eq_ignore_ascii_case(name));
        client.headers.extend((!value.is_empty()).then(|| (name.to_owned(), value.to_owned())));
        client
    }

    pub fn basic(&self, password: &str) -> Self {
        self.header(
            "authorization",
            &format!("Basic {}", BASE64_STANDARD.encode(format!("anyone:{password}"))),
        )
    }

    pub fn token(&self, token: &str) -> Self {
        self.header("authorization", &format!("Bearer {token}"))
    }

    /// A path without a leading slash is below the SCIM root.
    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let root = if path.starts_with('/') { String::new() } else { format!("{ROOT}/") };
        let request = Request::builder().method(method).uri(format!("{}{root}{path}", self.origin));
        let request =
            self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = if body.is_empty() && !method.starts_with('P') {
            self.agent.run(request.body(()).unwrap())
        } else {
            self.agent.run(request.body(body).unwrap())
        };
        let (parts, body) = response?.into_parts();
        let text = body.into_with_config().limit(u64::MAX).read_to_string()?;
        let json = serde_json::from_str(&text).unwrap_or_default();
        Ok(Reply { status: parts.status.as_u16(), headers: parts.headers, text, json })
    }

    #[track_caller]
    pub fn send_bytes(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.try_send(method, path, body.as_ref()).unwrap()
    }

    /// Null is no body.
    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: &Value) -> Reply {
        self.send_bytes(method, path, if body.is_null() { String::new() } else { body.to_string() })
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &Value::Null)
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &Value::Null)
    }

    pub fn post(&self, path: &str, body: Value) -> Reply {
        self.send("POST", path, &body)
    }

    pub fn put(&self, path: &str, body: Value) -> Reply {
        self.send("PUT", path, &body)
    }

    pub fn patch(&self, path: &str, body: Value) -> Reply {
        self.send("PATCH", path, &body)
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> Value {
        self.get(path).expect(200)
    }

    /// Returns the id, and the path of the new resource.
    #[track_caller]
    pub fn create(&self, endpoint: &str, body: Value) -> (String, String) {
        let id = self.post(endpoint, body).expect(201)["id"].as_str().unwrap().to_owned();
        (id.clone(), format!("{endpoint}/{id}"))
    }

    #[track_caller]
    pub fn add_user(&self, name: &str) -> (String, String) {
        self.create("Users", user(name))
    }

    /// Returns the path of the new group.
    #[track_caller]
    pub fn add_group(&self, name: &str, ids: &[&str]) -> String {
        self.create("Groups", group(name, ids)).1
    }

    #[track_caller]
    pub fn member_ids(&self, group: &str) -> Vec<String> {
        pluck(&self.read(group)["members"], "value")
    }

    #[track_caller]
    pub fn listed(&self, path: &str, key: &str) -> Vec<String> {
        pluck(&self.read(path)["Resources"], key)
    }

    /// Creates a sandbox, and returns a client with its token, and its path.
    #[track_caller]
    pub fn sandbox(&self, body: Value) -> (Client, String) {
        let made = self.post("/_emulator/sandboxes", body).expect(201);
        let path = format!("/_emulator/sandboxes/{}", made["id"].as_str().unwrap());
        (self.token(made["token"].as_str().unwrap()), path)
    }

    /// Adds a fault, and returns its path.
    #[track_caller]
    pub fn add_fault(&self, fault: Value) -> String {
        format!("/_emulator/faults/{}", self.post("/_emulator/faults", fault).expect(201)["id"])
    }

    /// Returns the text of a page of the inspector, without its tags.
    #[track_caller]
    pub fn page_text(&self, page: &str) -> String {
        let reply = self.get(&format!("/_emulator/ui/{page}"));
        assert_eq!(reply.status, 200, "{page}: {}", reply.text);
        reply.text.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect()
    }

    /// Returns each rule that has a note, with the message of the latest one.
    #[track_caller]
    pub fn notes(&self) -> Vec<String> {
        let report = self.read("/_emulator/findings");
        let line = |note: &Value| {
            let texts = [&note["rule"], &note["example"]["message"]];
            texts.map(|text| text.as_str().unwrap()).join(": ")
        };
        report["notes"].as_array().unwrap().iter().map(line).collect()
    }

    #[track_caller]
    pub fn export(&self) -> Value {
        self.read("/_emulator/state")
    }

    #[track_caller]
    pub fn import(&self, state: Value) {
        self.put("/_emulator/state", state).expect(204);
    }

    /// Every page of a REST list, by its `Link` headers.
    pub fn all_pages(&self, path: &str) -> Vec<Value> {
        let pages = std::iter::successors(Some(self.get(path)), |reply| {
            reply.link("next").map(|url| self.get(url.strip_prefix(&self.origin).unwrap()))
        });
        pages.take(1000).map(|reply| reply.expect(200)).collect()
    }

    /// Oldest first.
    pub fn audit_events(&self, phrase: &str) -> Value {
        let pages = self.all_pages(&format!(
            "/api/v3/enterprises/acme/audit-log?order=asc&per_page=100&phrase={phrase}"
        ));
        pages.iter().flat_map(|page| page.as_array().unwrap().clone()).collect()
    }

    /// The logins in a REST list.
    #[track_caller]
    pub fn logins(&self, path: &str) -> Vec<String> {
        self.all_pages(path).iter().flat_map(|page| pluck(page, "login")).collect()
    }

    /// The events of teams and organizations that `work` logs, each as its action, user and place.
    pub fn moves_of(&self, work: impl FnOnce()) -> Vec<String> {
        let events = || self.audit_events("action:team+action:org").as_array().unwrap().clone();
        let before = events().len();
        work();
        let words = |event: &Value| {
            let words =
                [&event["action"], &event["user"], event.get("team").unwrap_or(&event["org"])];
            words.iter().filter_map(|word| word.as_str()).collect::<Vec<_>>().join(" ")
        };
        events()[before..].iter().map(words).collect()
    }

    /// Opens a connection and writes `text` as it is.
    pub fn raw(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.origin.split_once("://").unwrap().1).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// Opens a connection and writes the head of a POST to `/Users`.
    pub fn raw_post(&self, framing: &str) -> TcpStream {
        self.raw(&format!(
            "POST {ROOT}/Users HTTP/1.1\r\nHost: localhost\r\nUser-Agent: tests\r\nConnection: close\r\n\
             Authorization: Bearer {TOKEN}\r\n{framing}\r\n\r\n"
        ))
    }

    pub fn until_closed(mut stream: TcpStream) -> String {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        text
    }
}

impl Reply {
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        self.json.clone()
    }

    /// Asserts a JSON error whose message has `cause` in it.
    #[track_caller]
    pub fn refused(&self, status: u16, cause: &str) -> Value {
        let body = self.expect(status);
        assert!(
            body["message"].as_str().is_some_and(|message| message.contains(cause)),
            "no {cause:?} in {}",
            self.text
        );
        body
    }

    /// Asserts a 422 of the REST API that names `field`, and has `cause` in what it says of it.
    #[track_caller]
    pub fn invalid(&self, field: &str, cause: &str) {
        let error = &self.expect(422)["errors"][0];
        assert!(
            error["field"] == field && error["message"].as_str().unwrap().contains(cause),
            "{}",
            self.text
        );
    }

    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// In alphabetical order.
    pub fn findings(&self) -> Vec<&str> {
        let mut rules: Vec<&str> =
            self.header("x-emulator-findings").split_terminator(',').collect();
        rules.sort_unstable();
        rules
    }

    pub fn link(&self, relation: &str) -> Option<&str> {
        let suffix = format!(">; rel=\"{relation}\"");
        self.header("link")
            .split(", ")
            .find_map(|link| link.strip_prefix('<')?.strip_suffix(&suffix))
    }
}
