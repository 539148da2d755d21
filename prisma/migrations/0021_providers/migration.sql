ALTER TABLE "Message" ADD COLUMN "provider" TEXT;
ALTER TABLE "Message" ADD COLUMN "avoidProvider" TEXT;
