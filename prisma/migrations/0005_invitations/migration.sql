ALTER TABLE "Verification" ADD COLUMN "language" TEXT;
