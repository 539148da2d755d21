ALTER TABLE "Session" ADD COLUMN "openedConsole" BOOLEAN;
