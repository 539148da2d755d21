ALTER TABLE "OpenIdClient" ADD COLUMN "tokenEpoch" TEXT;
