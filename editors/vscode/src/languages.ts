// Which documents are ours.

import { extname } from "node:path";
import { extensions, languages, type TextDocument } from "vscode";

const IDS = ["xsl", "xslt", "xml", "sch", "schematron", "xquery", "xpath"];

/** The server tells a stylesheet from other XML by its content, and stays silent on the rest. */
export const SELECTOR = [
  ...IDS.flatMap((language) => ["file", "untitled"].map((scheme) => ({ scheme, language }))),
  { scheme: "file", pattern: "**/*.{xsl,xslt,sch,xq,xql,xqm,xqy,xquery,xpath}" },
  { scheme: "file", pattern: "**/*.{xhtml,xforms,xbl,xpl,xproc,xspec,xsd,rng,odd}" },
];

interface Manifest {
  contributes?: { languages?: { id: string; extensions?: string[] }[] };
}

/** Gives a document to another extension's language if that claims its file extension too. */
export async function yieldLanguage(document: TextDocument, ownId: string): Promise<void> {
  if (!["xquery", "schematron"].includes(document.languageId)) return;
  const claims = extensions.all
    .filter((extension) => extension.id !== ownId)
    .flatMap((extension) => (extension.packageJSON as Manifest).contributes?.languages ?? [])
    .filter((language) => language.extensions?.includes(extname(document.fileName).toLowerCase()))
    .map((language) => language.id);
  if (claims[0] !== undefined && !claims.includes(document.languageId)) {
    await languages.setTextDocumentLanguage(document, claims[0]);
  }
}
