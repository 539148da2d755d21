ALTER TABLE "ApiRequest" ADD COLUMN "smsHost" TEXT;
