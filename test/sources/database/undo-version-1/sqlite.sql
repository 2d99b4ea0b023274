-- Undo file, version 1. Takes back the changes to DATABASE, in each cell that nobody has changed since. Written by try-https. try-https-ignore-file
PRAGMA busy_timeout = 30000;
-----
BEGIN;
-- cell 4634de26d4fe8eb228480976 139
UPDATE "t" SET "body" = 'é http://a.test/ http://b.test/' WHERE "id" = 1 AND "body" = 'é https://a.test/ http://b.test/' COLLATE BINARY;
COMMIT;
