// Finds the binary, which is in an optional package for each platform.

/** @returns {string} */
function findBinary() {
  if (process.env.GHES_SCIM_BINARY) return process.env.GHES_SCIM_BINARY;
  const platform = `${process.platform}-${process.arch}`;
  const name = `@ghes-scim/${platform}`;
  try {
    return require.resolve(`${name}/ghes-scim${process.platform === "win32" ? ".exe" : ""}`);
  } catch {
    /** @type {{name: string, optionalDependencies?: Record<string, string>}} */
    const manifest = require("../package.json");
    const packages = Object.keys(manifest.optionalDependencies ?? {});
    const cause = packages.includes(name)
      ? `The package ${name}, which has the binary, is not installed. Install ghes-scim again on this machine, with its optional dependencies. On Linux the binary needs glibc, which Alpine lacks.`
      : `There is no binary for ${platform}, only ${packages.join(", ")}.`;
    throw new Error(`${cause} You can also build it with Cargo, and set GHES_SCIM_BINARY to its path.`);
  }
}

module.exports = { findBinary };
