-- This migration changes no table. It needs SHA-256, which SQLite lacks, so it is in convert.sql.
SELECT 1;
