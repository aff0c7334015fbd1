use crate::support::*;

#[derive(Clone, Debug)]
pub struct Request {
    pub method: &'static str,
    pub path: String,
    pub query: Vec<(String, String)>,
    pub header: Option<(&'static str, &'static str)>,
    /// Null is no body.
    pub body: Value,
}

impl Request {
    pub fn send(&self, client: &Client) -> Reply {
        let query =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.query).finish();
        let (name, value) = self.header.unwrap_or(("accept", "application/scim+json"));
        client.header(name, value).send(self.method, &format!("{}?{query}", self.path), &self.body)
    }
}
