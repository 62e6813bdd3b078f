// This program is compiled beside openapi-typescript's types for version 2. Its arguments
// are the server and the kind of source.
import createClient, { type Middleware } from "openapi-fetch";
import type { paths } from "./api.js";

declare const process: { argv: string[] };
const [baseUrl, source] = process.argv.slice(2);

const headers = {
  header: { "X-API-Version": "2" },
  vendor: { Accept: "application/vnd.acme.app-2+json" },
  parameter: { Accept: "application/json; version=2" },
}[source];

const people = createClient<paths>({ baseUrl, headers });
people.use({
  onResponse({ response }) {
    const served = response.headers.get("Api-Version");
    if (served !== null && served !== "2") throw new Error(`served version ${served}`);
  },
});

const rewrite = (change: (url: URL) => void): Middleware => ({
  onRequest({ request }) {
    const url = new URL(request.url);
    change(url);
    return new Request(url, request);
  },
});
if (source === "query") people.use(rewrite((url) => url.searchParams.set("api-version", "2")));
if (source === "path") people.use(rewrite((url) => (url.pathname = url.pathname.replace("/api", "/api/v2"))));

const read = await people.GET("/api/people/{id}", { params: { path: { id: "7" } } });
const added = await people.POST("/api/people", { body: { full_name: "Grace" } });
console.log(read.data?.full_name, added.data?.full_name);
