import { itReads } from '../../../support/marked.js';

itReads([
  [
    'Markdown cells are documents, in any order of keys',
    'a.ipynb',
    '{"cells":[{"source":["[a](«link»http://a.test/1)\\n",\n "```\\n", "«literal»http://a.test/2\\n","```"],"cell_type":"markdown"},{"cell_type":"markdown","source":"<img src=\\"«autoupgraded»http://a.test/3\\">"}]}',
  ],
  [
    'code and outputs are samples',
    'a.ipynb',
    '{"cells":[{"cell_type":"code","source":["# «literal»http://a.test/1"],"outputs":[{"text":["«literal»http://a.test/2"]}]}]}',
  ],
]);
