/** Like `fetch`, for a GHES of the test's own. The test fails if a request left a finding. */
export async function sandbox(context, options = {}) {
  const client = (token) => (method, path, body) =>
    fetch(process.env.GHES_URL + path, {
      method,
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${token}` },
    });
  const made = await client(process.env.GHES_ADMIN_TOKEN)("POST", "/_emulator/sandboxes", options);
  const { id, token, message } = await made.json();
  if (!made.ok) throw new Error(message);
  const ghes = client(token);
  context.after(async () => {
    const { findings } = await (await ghes("GET", "/_emulator/findings")).json();
    await ghes("DELETE", `/_emulator/sandboxes/${id}`);
    if (findings.length) throw new Error(findings.map((it) => `${it.example.message} ${it.advice}`).join("\n"));
  });
  return ghes;
}
