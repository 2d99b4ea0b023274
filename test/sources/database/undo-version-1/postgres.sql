-- Undo file, version 1. Takes back the changes to DATABASE, in each cell that nobody has changed since. Written by try-https. try-https-ignore-file
SET client_encoding = 'UTF8';
--
BEGIN;
-- cell d6bc071749205837650b25ba 219
UPDATE ONLY "public"."t" SET "body" = E'é http://a.test/ http://b.test/' WHERE "id" = 1 AND encode(sha256(convert_to("body"::text, 'UTF8')), 'hex') = '330717ec484e230cc195cfd20f0fb738c87a253766f88d259114ba09f289a29b';
COMMIT;
