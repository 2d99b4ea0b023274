import { describe } from 'vitest';
import { itReads } from '../../support/marked.js';

describe('SQL dumps', () => {
  itReads([
    [
      'reads cells, markup and JSON',
      'a.sql',
      "-- «text»http://a.test/0\nINSERT INTO `t` VALUES (1,'«text»http://a.test/1','It\\'s <img src=\\\"«autoupgraded»http://a.test/2\\\">\\n«text»http://a.test/3\\n','{\\\"x\\\":\\\"«text»http:\\\\/\\\\/a.test\\\\/4\\\"}');",
    ],
    [
      'leaves a guid named by the insert',
      'a.sql',
      "INSERT INTO wp_posts (ID, `guid`, post_content) VALUES (1,'«identifier»http://a.test/1','«text»http://a.test/2'),(2,'«identifier»http://a.test/3','x');",
    ],
    [
      'leaves a guid named by the table',
      'a.sql',
      "CREATE TABLE IF NOT EXISTS `x_posts` (`ID` decimal(4,2), `guid` varchar(255) DEFAULT '', `a` text, KEY `k` (`a`)) ENGINE=InnoDB;\nINSERT INTO `x_posts` VALUES (f(1,2),'«identifier»http://a.test/1','«text»http://a.test/2');",
    ],
    [
      'leaves any lone URL in a post when no column is named',
      'a.sql',
      "INSERT INTO wp_posts VALUES (1,'<a href=\"«link»http://a.test/1\">','«identifier»http://a.test/?p=1');",
    ],
    [
      'leaves unique keys and full columns',
      'a.sql',
      "CREATE TABLE t (a varchar(99), b varchar(15), c text, UNIQUE KEY k (a));INSERT INTO t VALUES ('«identifier»http://a.test/1','«text!»http://a.test/2','«text»http://a.test/3');",
    ],
    [
      'leaves statements that are no rows',
      'a.sql',
      "UPDATE t SET a = '«literal»http://a.test/1' WHERE b = '«identifier»http://a.test/2'; UPDATE t SET a = REPLACE(a, '«identifier»http://a.test/3', 'x');",
    ],
    [
      'keeps a block in step with its markup',
      'a.sql',
      'INSERT INTO t (guid, c) VALUES (\'«identifier»http://a.test/1\',\'<!-- wp:cover {"url":"«link»http://a.test/1"} --><img src="«autoupgraded»http://a.test/1">\');',
    ],
    [
      'reads PostgreSQL',
      'a.sql',
      "SET standard_conforming_strings = on;\nINSERT INTO t VALUES ('C:\\', '«text»http://a.test/1');\nCOPY public.t (guid, b) FROM stdin;\n«identifier»http://a.test/2\tit's\\n«text»http://a.test/3\n\\.\nSELECT '«literal»http://a.test/4';",
    ],
    [
      'repairs a length, in bytes',
      'a.sql',
      'INSERT INTO t VALUES (\'a:1:{s:1:"k";s:22:"é😀\\\' «text»http://a.test/";}\');',
      'INSERT INTO t VALUES (\'a:1:{s:1:"k";s:23:"é😀\\\' https://a.test/";}\');',
    ],
    [
      'repairs nested lengths when one gains a digit',
      'a.sql',
      'INSERT INTO t VALUES (\'s:107:"s:99:"«text»http://a.test/xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx";";\');',
      'INSERT INTO t VALUES (\'s:109:"s:100:"https://a.test/xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx";";\');',
    ],
    [
      'repairs a length when a port goes',
      'a.sql',
      'INSERT INTO t VALUES (\'O:1:"A":1:{s:3:"url";s:17:"«link»http://a.test:80/";}\');',
      'INSERT INTO t VALUES (\'O:1:"A":1:{s:3:"url";s:15:"https://a.test/";}\');',
    ],
    [
      'leaves a serialized key',
      'a.sql',
      'INSERT INTO t VALUES (\'a:1:{s:14:"«identifier»http://a.test/";i:1;}\');',
    ],
    [
      'leaves a value that is already broken',
      'a.sql',
      "INSERT INTO t VALUES ('a:1:{i:0;s:13:\"«text!»http://a.test/\";}','«text»http://a.test/2');",
    ],
    [
      'leaves the payload of a class with its own format',
      'a.sql',
      'INSERT INTO t VALUES (\'C:1:"A":22:{s:14:"«text!»http://a.test/";}\');',
    ],
    [
      'leaves a serialized value with text before it',
      'a.sql',
      'INSERT INTO t VALUES (\'user|a:1:{i:0;s:14:\\"«text!»http://a.test/\\";}\');',
    ],
  ]);
});
