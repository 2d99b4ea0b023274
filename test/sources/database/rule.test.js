import { describe, expect, it } from 'vitest';
import { scan } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { fixAll, itHolds } from '../../support/marked.js';

const POSTGRES = '-- PostgreSQL database dump\n';
const SQLITE = 'PRAGMA foreign_keys=OFF;\n';
const dump = (text) => ({ 'a.sql': text });

describe('a cell', () => {
  itHolds([
    [
      'stays in an enumeration',
      dump(
        "CREATE TABLE t (a enum('«constraint»http://a.test/'), b text); INSERT INTO t VALUES ('«constraint»http://a.test/', '«free»http://a.test/b');",
      ),
    ],
    [
      'stays at both ends of a foreign key that comes after the rows',
      dump(
        `${POSTGRES}CREATE TABLE p (u text); CREATE TABLE c (u text, b text);\nCOPY p (u) FROM stdin;\n«identifier»http://a.test/\n\\.\nCOPY c (u, b) FROM stdin;\n«identifier»http://a.test/\t«free»http://a.test/\n\\.\nALTER TABLE ONLY c ADD CONSTRAINT f FOREIGN KEY (u) REFERENCES p(u);`,
      ),
    ],
    [
      "stays under a domain's check, and goes under a check that cannot mind",
      dump(
        `${POSTGRES}CREATE DOMAIN d AS text CHECK (VALUE !~ 's:'); CREATE TABLE t (a d, b text CHECK (b <> '')); INSERT INTO t VALUES ('«constraint»http://a.test/', '«free»http://a.test/');`,
      ),
    ],
    [
      'stays beside what may be its length',
      dump(
        "CREATE TABLE t (a text, size int); INSERT INTO t VALUES ('«derived»http://a.test/', 14), ('«free»http://a.test/', 0);",
      ),
    ],
    [
      'stays if a full-text table takes its words, and goes with its line breaks otherwise',
      dump(
        `${SQLITE}CREATE TABLE t (a, b); CREATE VIRTUAL TABLE f USING fts5(a, content='t'); INSERT INTO t VALUES ('«derived»http://a.test/', replace('x\\n«free»http://a.test/b\\ny','\\n',char(10)));`,
      ),
    ],
    [
      'stays in a table that is not understood',
      dump("CREATE TABLE t (LIKE u); INSERT INTO t VALUES ('«unknown-table»http://a.test/');"),
    ],
    [
      "is no row in a trigger's body",
      dump(
        `${SQLITE}CREATE TABLE t (a); CREATE TRIGGER g AFTER DELETE ON t BEGIN SELECT 1; INSERT INTO t VALUES ('«literal»http://a.test/'); END; INSERT INTO t VALUES ('«free»http://a.test/b');`,
      ),
    ],
    [
      "of Ghost's has its Markdown read, and its code left",
      dump(
        `${SQLITE}CREATE TABLE settings (key); CREATE TABLE posts (lexical); INSERT INTO posts VALUES ('{"a":[{"markdown":"![](«free»http://a.test/a.png) \`«literal»http://a.test/b\`"},{"code":"<img src=«literal»http://a.test/c>"}]}');`,
      ),
    ],
    [
      "stays in Drupal's log",
      dump(
        "CREATE TABLE key_value (collection text); CREATE TABLE config (collection text); CREATE TABLE watchdog (a text); CREATE TABLE node (a text); INSERT INTO watchdog VALUES ('«history»http://a.test/'); INSERT INTO node VALUES ('«free»http://a.test/');",
      ),
    ],
    [
      "has the encoded markup of a shortcode's body read",
      dump(
        "CREATE TABLE t (a text); INSERT INTO t VALUES ('[raw]%3Cimg%20src%3D%22«free»http%3A%2F%2Fa.test%2Fa.png%22%3E%3Ccode%3E«literal»http%3A%2F%2Fa.test%2Fb%3C%2Fcode%3E[/raw]');",
      ),
    ],
  ]);
});

it('a dump with no definitions gets a warning', async () => {
  const { problems } = await fixAll(folderWith(dump("INSERT INTO t VALUES ('http://a.test/');")));
  expect(problems).toMatchObject([{ code: 'no-schema' }]);
});

it('a SQLite file or an archive of pg_dump in a folder is named', async () => {
  const cwd = folderWith({ 'a.db': 'SQLite format 3\0', 'b.dump': 'PGDMP\x01\0', 'c.md': '' });
  expect((await scan('.', { cwd })).problems.map(({ message }) => message)).toEqual(
    Array(2).fill(expect.stringContaining('--database')),
  );
});
