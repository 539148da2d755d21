-- The mails that were sent before had a link, so a resend of one has it too.
ALTER TABLE "ApiRequest" ADD COLUMN "hasLink" BOOLEAN NOT NULL DEFAULT true;
