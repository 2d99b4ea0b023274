-- Undo file, version 1. Takes back the changes to DATABASE, in each cell that nobody has changed since. Written by try-https. try-https-ignore-file
SET NAMES utf8mb4;
SET sql_mode = 'STRICT_ALL_TABLES';
SET time_zone = '+00:00';
--
BEGIN;
-- cell 4634de26d4fe8eb228480976 253
UPDATE `t` SET `body` = CONVERT(X'c3a920687474703a2f2f612e746573742f20687474703a2f2f622e746573742f' USING utf8mb4) WHERE `id` = 1 AND UNHEX(SHA2(CONVERT(`body` USING utf8mb4), 256)) = X'330717ec484e230cc195cfd20f0fb738c87a253766f88d259114ba09f289a29b';
COMMIT;
